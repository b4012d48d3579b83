"""Multi-contact planning and control for legged robots with arms."""
