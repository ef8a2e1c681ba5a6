"""Two-stage stochastic unit commitment by adaptive Benders decomposition."""

__version__ = "0.1.0"
