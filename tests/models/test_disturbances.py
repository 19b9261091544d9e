import numpy as np
import pytest

from models.disturbances import Disturbance, find_bulk_closings, find_imports, find_silences


def filed(a_month, start=0, end=1500, seed=0):
    rng = np.random.default_rng(seed)
    return np.sort(rng.uniform(start, end, rng.poisson(a_month * (end - start) / 30.4)))


def joined(*parts):
    return np.sort(np.concatenate(parts))


@pytest.mark.parametrize("a_month", [0.5, 5, 50, 3000])
def test_ordinary_filing_and_closing_raise_nothing(a_month):
    for seed in range(3):
        times = filed(a_month, seed=seed)
        for days in (times, np.floor(times)):
            assert not find_imports(days) + find_silences(days, 1500)
            assert not find_bulk_closings(days, np.full(days.size, 400.0))


def test_an_import_is_found_across_midnight():
    times = joined(np.linspace(9.9, 10.1, 300), filed(20, start=12))
    assert find_imports(times) == [Disturbance(9, 11, 300)]


def test_a_busy_day_is_no_import():
    after_a_release = np.linspace(700.05, 700.95, 30)
    one_persons_audit = np.linspace(700.4, 700.45, 30)
    assert not find_imports(joined(filed(3), after_a_release))
    assert not find_imports(joined(filed(40), one_persons_audit))
    assert find_imports(joined(filed(3), one_persons_audit))


def test_dates_known_only_to_the_month_are_no_imports():
    assert not find_imports(np.repeat(np.arange(0, 900, 30.0), 150))


def test_a_clean_up_is_a_bulk_closing_and_a_release_day_is_not():
    closed = joined(filed(10, end=700), np.full(60, 800.5))
    assert find_bulk_closings(closed, np.full(closed.size, 300)) == [Disturbance(800, 801, 60)]
    assert not find_bulk_closings(closed, np.full(closed.size, 20))


def test_a_silence_runs_to_the_end_or_until_filing_resumes():
    before, after = filed(30, end=700), filed(30, start=820)
    (ongoing,) = find_silences(before, 820)
    assert (ongoing.start, ongoing.end) == (before[-1], 820)
    assert ongoing.bugs == pytest.approx(120, rel=0.15)
    (ended,) = find_silences(joined(before, after), 1500)
    assert (ended.start, ended.end) == (before[-1], after[0])


def test_a_stray_report_does_not_end_a_silence():
    (silence,) = find_silences(joined(filed(30, end=700), [790, 795]), 1000)
    assert silence.end == 1000


def test_a_project_that_fades_or_was_never_busy_is_not_silent():
    fading = np.sort(np.random.default_rng(1).exponential(150, 600))
    assert not find_silences(fading, 3000)
    assert not find_silences(filed(1), 3000)
