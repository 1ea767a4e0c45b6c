"""From analysis to files: tables, charts, pages, feeds, and the call to MkDocs."""
