# No MLflow. The run's files are written all the same.
name: none
