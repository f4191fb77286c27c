"""The reference model: data path, mode logic and delays."""
