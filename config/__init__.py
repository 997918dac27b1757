"""The project file: its model, its errors and the template that `init` writes."""
