"""A pod is often switched on before it is in range."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from itertools import islice

import pytest

from vitals_ros.cli import supervisor as module
from vitals_ros.cli.addresses import reachable_addresses
from vitals_ros.cli.supervisor import Supervisor
from vitals_ros.graph.layout import localhost_environment

pytestmark = pytest.mark.realtime


def test_only_an_address_that_a_roaming_child_started_without_restarts_it(monkeypatch, capsys):
    addresses = {"192.0.2.2"}
    monkeypatch.setattr(module, "reachable_addresses", lambda: frozenset(addresses))
    monkeypatch.setattr(module, "ADDRESS_POLL_S", 0.0)
    monkeypatch.setattr(module, "RESTART_DELAY_S", 0.0)
    waiting = [sys.executable, "-c", "input()"]
    with Supervisor({"pod": waiting, "post": waiting}, roaming=["pod"]) as supervisor:
        for now in ({"192.0.2.2"}, set(), {"192.0.2.2"}, {"192.0.2.9"}, {"192.0.2.9"}, {"192.0.2.9"}):
            addresses = now
            supervisor.check()
    assert capsys.readouterr().err == "pod started without the address 192.0.2.9; restarting it\n"


@pytest.mark.parametrize(("later", "restarted"), [({"192.0.2.1", "192.0.2.9"}, False), ({"192.0.2.9"}, True)])
def test_a_post_that_hears_a_pod_restarts_only_once_a_changed_address_has_cut_it_off(
    monkeypatch, capsys, later, restarted
):
    addresses = {"192.0.2.1"}
    monkeypatch.setattr(module, "reachable_addresses", lambda: frozenset(addresses))
    monkeypatch.setattr(module, "ADDRESS_POLL_S", 0.0)
    with Supervisor({"post": ["cat"]}, roaming=["post"]) as supervisor:
        supervisor.check()
        addresses = later
        supervisor.check(in_touch=True)
        assert not capsys.readouterr().err
        supervisor.check()
    assert ("restarting it" in capsys.readouterr().err) == restarted


def test_the_demo_has_no_address_to_wait_for(monkeypatch):
    for name, value in localhost_environment().items():
        monkeypatch.setenv(name, value)
    assert not reachable_addresses()


def test_a_pod_that_starts_out_of_range_reaches_the_board(tmp_path):
    """Two hosts, in network namespaces with no route to any other."""
    pytest.importorskip("rclpy")
    if not shutil.which("ip") or subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode:
        pytest.skip("needs iproute2 and root, for network namespaces")
    from bench.partition import ip, network

    environment = {name: value for name, value in os.environ.items() if not name.startswith("ROS_")}
    environment |= dict.fromkeys(("ROS_LOG_DIR", "TMPDIR", "XDG_CONFIG_HOME", "XDG_STATE_HOME"), str(tmp_path))
    environment["FASTDDS_BUILTIN_TRANSPORTS"] = "UDPv4"  # real hosts share no memory

    with network(2) as (post_host, pod_host), ExitStack() as stack:

        def start(host, *arguments):
            command = ["ip", "netns", "exec", host, sys.executable, "-m", "vitals_ros", *arguments]
            output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
            process = stack.enter_context(subprocess.Popen(command, env=environment, **output))
            stack.callback(process.terminate)
            return process

        ip("-n", pod_host, "address", "flush", "dev", "radio")
        pod = start(pod_host, "pod", "--id", "pod_7", "--camera", "none")
        post = start(post_host, "coordinator", "--port", "0")
        assert any("frames come from" in line for line in pod.stdout)
        ip("-n", pod_host, "address", "add", "192.0.2.2/24", "dev", "radio")
        ip("-n", pod_host, "route", "replace", "224.0.0.0/4", "dev", "radio")
        assert any("casualty 1  pod_7" in line for line in islice(post.stdout, 90))  # a line a second
