"""Every file that the integration keeps in .storage, with its version."""
