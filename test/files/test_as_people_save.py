import re
from pathlib import Path

import pytest

from tierod.errors import InputError
from tierod.logs.reading import read_logs
from tierod.logs.run_files import read_run
from tierod.sim.tracks import read_track
from tierod.sim.tracks.spec import parse_spec
from tierod.vehicle.editing import write_changed
from tierod.vehicle.loading import load_vehicle
from tierod.vehicle.models.pedal_maps import read_pedal_map

SAMPLES = Path(__file__).with_name("format_1")
TRACE_HEADER = "time_s,x_m,y_m,yaw_rad,speed_mps,speed_cmd_mps,steering_rad,steering_cmd_rad,sideslip_rad,mode\n"


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        (tmp_path / "file").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        return tmp_path / "file"

    return saved


def track(path):
    return read_track(path, road_width_m=4.0)


def test_a_vehicle_in_capitals_with_trailing_commas_is_the_same_and_can_be_edited(saved, tmp_path):
    clean = (SAMPLES / "servo_car.yaml").read_text()
    text = re.sub(r"\w+:|(?<=type: )\w+", lambda found: found[0].upper(), clean)
    path = saved(re.sub(r"(?m)(: [\d.]+)$", r"\1,", text), "utf-16")
    assert load_vehicle(path) == load_vehicle(SAMPLES / "servo_car.yaml")
    write_changed(path, {"chassis.mass_kg": 4.25}, tmp_path / "new.yaml")
    assert load_vehicle(tmp_path / "new.yaml").chassis.mass_kg == 4.25


@pytest.mark.parametrize(
    "text",
    [
        '"Venue","Spa"\n"Rate","20","Hz"\n\n"Time","Speed","Gear"\n"ms","km/h",""\n\n"0","36","1"\n"50","72","1"\n',
        "Run,3\nRun,dry\nt,speed,gear\ns,m/s,-\n0,10,1\n0.05,20,1\n",
        "time_s;speed_mps\n[s];[m/s]\n0;10\n0,05;20\n",
        "time_s,speed_mps\n-,km/h\n0,36\n0.05,72\n",
    ],
)
def test_a_row_of_units_below_the_header_is_obeyed(saved, text):
    (log,) = read_logs(saved(text), ["speed_mps"])
    assert [*log["time_s"], *log["speed_mps"]] == pytest.approx([0, 0.05, 10, 20])


@pytest.mark.parametrize("header", ["X [m];Y [m]", "x;y\nm;m", "x_m;y_m\n(m);(m)"])
def test_a_track_may_state_its_metres(saved, header):
    assert track(saved(f"{header}\n0;0\n10,5;1\n")).given_points.tolist() == [[0, 0], [10.5, 1]]


@pytest.mark.parametrize("title", ["Our kart, dry", "Run,3"])
def test_a_title_with_a_comma_is_not_a_pedal_map_s_header(saved, title):
    assert read_pedal_map(saved(f"{title}\ndefault,0,5,9\n0,0,0,0\n1,2,1,1\n"), None).speeds_mps == (0, 5, 9)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (track, "x,y\nmm,mm\n0,0\n9000,0\n", r"If x_\(mm\) is meant, and is in that unit"),
        (track, "x,y\n11.001,48.001\n11.004,48.002\n", "If it is in degrees"),
        (track, "0,32012,1,08771\n5,16855,6,06219\n", "decimal commas"),
        (track, "x,y\n0,0\n#REF!,1\n9,0\n", "line 3: x is '#REF!'"),
        (load_vehicle, "My car\nname: a\n", "line 1: .* If it is a title"),
        (load_vehicle, "name: a\nName: b\n", "line 2: name is already set"),
        (load_vehicle, 'name: "\\e[2J"\n', "name: it has a control character"),
        (load_vehicle, 'drive: {accel_map: "a\\0b"}\n', "not a possible name"),
        (lambda path: read_logs(path, ["speed_mps"]), "time_s,sped_mps\n0,1\n", "perhaps sped_mps"),
        (lambda path: read_pedal_map(path, None), "default,0,130\n0,0,0\n1,2,1\n", "km/h"),
        (read_run, TRACE_HEADER + "0,0,0,0,1,1,0,0,0,a\n20000000,0,0,0,1,1,0,0,0,a\n", "If it is in ns"),
        (read_run, TRACE_HEADER + "0,0,0,0,1,1,25,0,0,a\n", "steering_rad reaches 25. If it is in deg"),
    ],
)
def test_what_would_be_misread_is_named(saved, read, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text))


@pytest.mark.parametrize(("read", "typed", "meant"), [(load_vehicle, "ECOCR", "ecocar"), (parse_spec, "rnk", "rink")])
def test_a_misspelt_name_suggests_the_right_one(read, typed, meant):
    with pytest.raises(InputError, match=f"Did you mean {meant}"):
        read(typed)
