"""What a recording's sample rate leaves open."""
