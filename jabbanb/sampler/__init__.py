"""The sampler; see docs/sampler.md."""
