"""The mathematics of `docs/model.md`, for any solver."""
