"""The tierod command. Modules here import heavy code late, so that --help stays quick."""
