# AMBUSH on ROS 2 Jazzy with Gazebo Harmonic. Build it from the repository's root.
FROM ros:jazzy-ros-base-noble

# The ROS archive keeps only each package's newest build, so a pinned version would soon be gone.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        python3-venv \
        ros-jazzy-joy \
        ros-jazzy-ros-gz-bridge \
        ros-jazzy-ros-gz-sim \
        ros-jazzy-rviz2 \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /opt/ambush
COPY . .

# `ros2` runs on Ubuntu's Python, and the launch files import the engine there.
ENV PATH=/opt/venv/bin:$PATH \
    PYTHONPATH=/opt/venv/lib/python3.12/site-packages

# Fast DDS's shared memory fails between users: the host's nodes would list this root's topics, and get no data.
ENV FASTDDS_BUILTIN_TRANSPORTS=UDPv4

# Jazzy's Python messages are compiled against NumPy 1.26. The other versions are pyproject.toml's to choose.
# Torch goes first, from its makers' index: PyPI's build brings gigabytes of CUDA, and the learned planner needs none.
ARG TORCH_INDEX=https://download.pytorch.org/whl/cpu
# It needs setuptools 77 or later, and colcon one before 80. Those in between need a newer `packaging` than Ubuntu's.
# hadolint ignore=DL3013
RUN /usr/bin/python3 -m venv --system-site-packages /opt/venv \
    && pip install --no-cache-dir "setuptools>=77.0.3,<80" "packaging>=24.2" \
    && pip install --no-cache-dir --index-url "$TORCH_INDEX" torch \
    && pip install --no-cache-dir "numpy==1.26.4" "setuptools>=77.0.3,<80" ".[play,hardware,learning,mcap]"

# The base image's entry point sources ROS. The last two steps compile the kernels, so that no container has to.
RUN /ros_entrypoint.sh python -m colcon build --packages-up-to ambush_bringup ambush_learning --cmake-args -DBUILD_TESTING=OFF \
    && rm -rf build log \
    && docker/entrypoint.sh python -c "import ambush.sim; ambush.sim.warm_up_all()" \
    && docker/entrypoint.sh ambush run basic --planner nare

WORKDIR /data
ENTRYPOINT ["/opt/ambush/docker/entrypoint.sh"]
CMD ["ros2", "launch", "ambush_bringup", "gazebo.launch.py", "gui:=false"]
STOPSIGNAL SIGINT
