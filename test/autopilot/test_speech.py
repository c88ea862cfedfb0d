import shutil
import subprocess
import sys
import wave
from contextlib import closing

import pytest

from support.processes import wait_until
from tierod.autopilot.announcer import REMINDER_S, Announcer
from tierod.autopilot.speaker import LONGEST_TEXT, MOST_WAITING, Phrase, PhraseQueue, Speaker, Urgency, plain_text
from tierod.records.commands import BrakeCommand
from tierod.records.status import VehicleStatus

needs_espeak = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is not installed")
# It notes each phrase, and takes its time over one that begins with "long".
SLOW_VOICE = """
import sys, time
text = sys.stdin.read()
with open(sys.argv[1], "a") as said:
    print(text, file=said)
time.sleep(120 * text.startswith("long"))
"""


def phonemes(text):
    return subprocess.run(["espeak-ng", "-q", "-x", "--", text], capture_output=True, text=True, check=True).stdout


@needs_espeak
@pytest.mark.parametrize(
    ("text", "heard"),
    [
        ("Battery voltage low", "voltage"),
        ("--version", "version"),
        ("-w out.wav", "out"),
        ('<audio src="a.wav"/>', "audio"),
        ("[[queue]]", "queue"),
        ("[\u00ad[queue]]", "queue"),
        ("\x0150S hello", "fifty"),
    ],
)
def test_options_markup_phonemes_and_commands_are_read_out_as_words(tmp_path, capfd, text, heard):
    out = tmp_path / "phonemes"
    with closing(Speaker(print, ["espeak-ng", "-q", "-x", f"--phonout={out}"])) as speaker:
        speaker.say(text)
        spoken = wait_until(lambda: out.exists() and out.read_text())
    assert phonemes(heard).strip() in spoken


@needs_espeak
def test_a_phrase_becomes_sound(tmp_path):
    out = tmp_path / "speech.wav"
    with closing(Speaker(print, ["espeak-ng", "-w", str(out)])) as speaker:
        speaker.say("Hardware lost")
        wait_until(lambda: out.exists() and out.stat().st_size > 20_000)
    with wave.open(str(out)) as sound:
        assert len(set(sound.readframes(10_000))) > 100


@pytest.mark.parametrize(
    "program", [["no-such-espeak"], pytest.param(["espeak-ng", "-d", "no-such-card"], marks=needs_espeak)]
)
def test_without_espeak_or_a_sound_card_there_is_one_complaint_and_silence(program, capfd):
    complaints = []
    with closing(Speaker(complaints.append, program)) as speaker:
        speaker.say("one")
        speaker.say("two")
        wait_until(lambda: complaints)
    assert len(complaints) == 1
    assert capfd.readouterr() == ("", "")


def test_a_more_urgent_phrase_cuts_in_and_an_urgent_one_is_said_again(tmp_path):
    said = tmp_path / "said"
    said.touch()
    with closing(Speaker(print, [sys.executable, "-IS", "-c", SLOW_VOICE, str(said)])) as speaker:
        for text, urgency in zip(("long story", "long warning", "Braking"), Urgency, strict=True):
            speaker.say(text, urgency)
            wait_until(lambda text=text: text in said.read_text())
        wait_until(lambda: said.read_text().count("\n") == 4)
    assert said.read_text().splitlines() == ["long story", "long warning", "Braking", "long warning"]


def test_a_flood_is_bounded_and_does_not_push_out_a_warning():
    queue = PhraseQueue()
    queue.put(Phrase("warning", Urgency.URGENT, 0.0))
    for number in range(1000):
        queue.put(Phrase(str(number // 2), Urgency.ORDINARY, number / 1000))
    taken = [phrase.text for phrase in iter(lambda: queue.take(1.0), None)]
    assert taken == ["warning", *map(str, range(501 - MOST_WAITING, 500))]
    assert len(plain_text("word " * 10**5)) == LONGEST_TEXT


def test_a_warning_that_is_no_longer_true_is_dropped():
    queue = PhraseQueue()
    queue.put(Phrase("Braking", Urgency.AT_ONCE, 0.0))
    assert queue.take(5.0) is None


def announced(announcer, start_s, end_s, frozen=False, **status):
    times = [step / 10 for step in range(round(start_s * 10), round(end_s * 10))]
    return [text for now in times for text in announcer.on_status(VehicleStatus(1.0 if frozen else now, **status), now)]


def test_trouble_is_announced_once_and_then_as_a_reminder():
    announcer, low = Announcer(), ["battery_low: 10.9 V"]
    assert announced(announcer, 0, 1, warnings=low) == ["Battery voltage low"]
    assert announced(announcer, 1, 2) + announced(announcer, 2, REMINDER_S - 1, warnings=low) == []
    assert announced(announcer, REMINDER_S - 1, REMINDER_S + 1, warnings=low) == ["Battery voltage low"]
    faults = ["battery_empty: 9 V", "hardware_lost: unplugged"]
    assert announced(announcer, 70, 71, warnings=low, faults=faults) == ["Hardware lost", "Battery empty"]


def test_hardware_that_falls_silent_is_announced_without_a_fault():
    assert announced(Announcer(), 0, 5, frozen=True) == ["Hardware lost"]
    assert announced(Announcer(), 0, 5, frozen=True, simulated=True) == []


def test_braking_is_announced_at_its_first_command_and_only_on_the_move():
    announcer = Announcer()
    announcer.on_status(VehicleStatus(stop=True, standing=True), 0.0)
    assert not announcer.on_brake(BrakeCommand(True, 5.0), 0.0)
    announcer.on_status(VehicleStatus(speed_enabled=True), 0.1)
    pressures = {0.2: 0.0, 0.3: 4.0, 0.4: 0.0, 0.8: 4.0, 9.0: 4.0}
    warned = [now for now, bar in pressures.items() if announcer.on_brake(BrakeCommand(True, bar), now)]
    assert warned == [0.3, 9.0]
