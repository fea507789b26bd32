"""`schedules` against a salesman who is followed one step at a time."""

import numpy as np

from tsptools.model.instance import Instance
from tsptools.model.routing import RoutingConstraints
from tsptools.model.schedule import schedule_fault, schedules


def simulated(instance, routing, route, depots, departure):
    """The arrivals, waits and loads, the time at the end, and whether a window was missed."""
    time, load, late, rows, last = departure, 0, False, [], route[0]
    times = routing.durations
    if times is None:
        times = instance.matrix / routing.speed
    for step, city in enumerate(route if instance.open else [*route, route[0]]):
        time += 0 if city == last else times[last, city]
        opens, closes = routing.windows[city]
        wait, late, last = max(opens - time, 0), late or time > closes, city
        is_stop = city not in depots and step < len(route)
        load += routing.demands[city] * is_stop
        rows.append((time, wait, load))
        time += wait + routing.service[city] * is_stop
    return np.array(rows), time, late


def test_the_day_is_the_earliest_of_the_shortest_that_miss_no_window():
    rng = np.random.default_rng(1)
    outcomes = set()
    for _ in range(300):
        n = int(rng.integers(1, 6))
        instance = Instance(matrix=2 * rng.integers(0, 5, (n, n)), open=rng.random() < 0.5)
        opens = rng.integers(0, 25, n)
        closes = np.where(rng.random(n) < 0.4, np.inf, opens + rng.integers(0, 25, n))
        routing = RoutingConstraints(
            demands=rng.integers(0, 5, n) * 1.0,
            capacity=9,
            service=rng.integers(0, 4, n) * 1.0,
            windows=np.column_stack([opens, closes]),
            **{"speed": 2} if rng.random() < 0.5 else {"durations": rng.integers(0, 8, (n, n))},
        )
        route = rng.permutation(n).astype(np.int32)
        depots = route[: rng.integers(2) if instance.open else 1].tolist()
        days = [
            (end - departure, departure, rows)
            for departure in range(opens[route[0]], 26)
            for rows, end, late in [simulated(instance, routing, route, depots, departure)]
            if not late
        ]
        fault = schedule_fault(instance, routing, [route], depots)
        outcomes.add(fault and fault.split()[2])
        if not days:
            assert fault
            continue
        duration, _, rows = min(days)
        (schedule,) = schedules(instance, routing, [route], depots)
        assert schedule.duration == duration
        assert np.column_stack(schedule[1:4]).tolist() == rows.tolist()
        assert bool(fault) == (rows[-1, 2] > 9)
    assert outcomes == {None, "carries", "reaches"}
