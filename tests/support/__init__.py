"""What the test modules share. They import this, and never one another."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
