from tierod.safety.motion.grip import Grip


def test_grip_returns_soon_after_a_slide_and_the_road_counts_as_slippery_for_ten_seconds():
    grip = Grip()
    assert (grip.lost, grip.slippery) == (False, False)
    grip.lose()
    states = []
    for dt_s in (1.25, 0.25, 8.25, 0.25):
        grip.advance(dt_s)
        states.append((grip.lost, grip.slippery))
    assert states == [(True, True), (False, True), (False, True), (False, False)]
