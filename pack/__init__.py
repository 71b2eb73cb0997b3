"""What joins cells into a pack: current sharing, variation, cooling and protection."""
