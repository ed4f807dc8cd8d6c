# A pod or a command post, for amd64 and arm64. From the checkout's root:
#   docker build -f docker/Dockerfile -t vitals-ros .
ARG ROS_DISTRO=jazzy
FROM ros:${ROS_DISTRO}-ros-base
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
WORKDIR /opt/vitals_ros

# Dependencies first, so that a change of code does not fetch them again.
COPY package.xml requirements.txt src/vitals_ros/
# Ubuntu keeps only the latest version of a package, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
 && apt-get install -y --no-install-recommends python3-venv \
 && rosdep update --rosdistro "${ROS_DISTRO}" \
 && DEBIAN_FRONTEND=noninteractive rosdep install -y --from-paths src --ignore-src --rosdistro "${ROS_DISTRO}" \
 && rm -rf /var/lib/apt/lists/* \
 && python3 -m venv --system-site-packages venv \
 && venv/bin/pip install --no-cache-dir -r src/vitals_ros/requirements.txt

COPY . src/vitals_ros
# hadolint ignore=SC1090
RUN source "/opt/ros/${ROS_DISTRO}/setup.bash" \
 && colcon build --base-paths src --merge-install --cmake-args -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTING=OFF \
 && python3 -m compileall -q install \
 && rm -rf build log \
 && useradd --uid 10001 --create-home vitals

# Everything that it stores is under this home folder.
USER 10001
WORKDIR /home/vitals
ENV PATH=/opt/vitals_ros/venv/bin:${PATH}
ENTRYPOINT ["/opt/vitals_ros/src/vitals_ros/docker/entrypoint.sh"]
CMD ["vitals-ros", "--help"]
