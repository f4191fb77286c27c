"""The commands behind the maintainers' make targets. They need a checkout: no wheel has them."""
