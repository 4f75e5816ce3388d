"""The long checks of tools/validate."""
