"""The local app: server-rendered pages over project.toml and the report's own views."""
