"""Post-processing for the Whorl turbulence solver."""

__version__ = "1.0.0"
