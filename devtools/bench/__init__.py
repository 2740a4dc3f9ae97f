"""The benchmark: a real Home Assistant in this process, paced emulators in another."""
