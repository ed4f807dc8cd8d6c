import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from vitals_ros import srv
from vitals_ros.graph.check_settings import LIST_CHECKS
from vitals_ros.nodes.measure_caller import MeasureCaller
from vitals_ros.triage.order import Order


def test_a_coordinator_that_is_found_late_is_not_taken_for_none(observer):
    with closing(MeasureCaller(Order("pod_1", "T 1"))) as caller, ThreadPoolExecutor(1) as pool:
        filed = pool.submit(caller.filed, "T 1")
        time.sleep(2)
        observer.node.create_service(srv.ListChecks, f"/{LIST_CHECKS}", lambda _, response: response)
        observer.until(filed.done)
    assert filed.result() == []
