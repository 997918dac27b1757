"""From a heap of survey files to a project: shared by `init --from` and the app."""
