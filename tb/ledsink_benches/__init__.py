"""The cocotb benches that `ledsink sim` runs. Not a public interface."""
