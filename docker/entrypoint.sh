#!/usr/bin/env bash
set -e
# shellcheck source=/dev/null
source /opt/vitals_ros/install/setup.bash
exec "$@"
