"""What the nodes that face real robots share: the fleet file, poses from topics and TF, and calibration."""
