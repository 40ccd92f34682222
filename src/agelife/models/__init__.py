"""The equations alone: aging curves and rate laws."""
