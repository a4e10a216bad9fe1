"""Meshes in, as sections, and out, for ParaView."""

import meshio
import numpy as np
import pytest

import pdelta
from pdelta import AnalysisError, Concrete, InputError, Member, Options, Polygon, Prestress, Rectangle, Section
from pdelta.adapters import write_fiber_history, write_fibers
from pdelta.elements import Column, ops

BARS = [(y, z, 1.0) for y in (-7.5, 7.5) for z in (-4.5, 0, 4.5)]
PLAIN = Section(Rectangle(20, 14), Concrete(5), BARS, units="kip-in")
FORMATS = {"gmsh22": "a.msh", "gmsh": "a.msh", "vtu": "a.vtu"}


def meshed(folder, file_format, kind, hole=False):
    """20 by 14 in cells of 2 by 2, from a corner, perhaps without the 8 by 6 in its middle."""
    points = [(2.0 * i, 2.0 * j, 0.0) for i in range(11) for j in range(8)]
    cells = [(i, j) for i in range(10) for j in range(7) if not (hole and 3 <= i < 7 and 2 <= j < 5)]
    quads = np.array([8 * i + j for i, j in cells])[:, None] + [0, 8, 9, 1]
    blocks = [(kind, quads if kind == "quad" else np.concatenate([quads[:, :3], quads[:, [0, 3, 2]]]))]
    meshio.write(folder / FORMATS[file_format], meshio.Mesh(points, blocks), file_format=file_format)
    bars = [(y + 10, z + 7, area) for y, z, area in BARS]
    return Section.from_dict({"shape": "mesh", "file": FORMATS[file_format], "fc": 5, "bars": bars}, "kip-in", folder)


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize("kind", ["triangle", "quad"])
@pytest.mark.parametrize("hole", [False, True])
def test_a_mesh_has_the_properties_of_its_shape(tmp_path, file_format, kind, hole):
    section = meshed(tmp_path, file_format, kind, hole)
    expected = 280 - 48 * hole, (14 * 20**3 - 6 * 8**3 * hole) / 12, (20 * 14**3 - 8 * 6**3 * hole) / 12
    assert (section.Ag, section.Ig("z"), section.Ig("y")) == pytest.approx(expected)


def cantilever_moment(section):
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.node(1, 0, 0, 0)
    ops.node(2, 0, 0, 150)
    ops.fix(1, 1, 1, 1, 1, 1, 1)
    column = Column(1, 1, 2, section)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 3, 2, -200, 0, 0, 0)
    ops.system("BandGeneral")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-9, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    assert ops.analyze(10) == 0
    return column.max_moment()


def test_a_meshed_rectangle_matches_the_plain_one(tmp_path):
    def results(section):
        strength = [pdelta.interaction_diagram(section, axis=axis).M for axis in "zy"]
        capacities = [Member(section, 300, e_top=e, e_bottom=e).capacity(Options()).P for e in (3, [3, 2])]
        return np.concatenate([*strength, capacities, [cantilever_moment(section)]])

    assert results(meshed(tmp_path, "gmsh22", "triangle")) == pytest.approx(results(PLAIN), rel=1e-5, abs=1e-3)


def test_the_frame_goes_out_with_its_checks_and_displacements(frame, tmp_path):
    frame.to_vtu(tmp_path / "frame.vtu")
    mesh = meshio.read(tmp_path / "frame.vtu")
    member, status, ratio = (mesh.cell_data[name][0] for name in ("member", "status", "ratio_aci"))
    assert set(member) == {-1, *map(int, frame.subjects)}
    assert set(member[status == 1]) == {102, 103}
    assert ratio.max() == max(check.z.ratio_aci for check in frame.checks)
    lengths = np.linalg.norm(np.diff(mesh.points[mesh.cells[0].data], axis=1), axis=2)
    assert lengths[member == 101].sum() == pytest.approx(276)
    moved = mesh.point_data['displacement wind "<ü>"']
    assert moved[:, 0].max() > 0.5
    for point, its in zip(mesh.points, moved, strict=True):  # columns stay joined to their nodes
        assert np.abs(moved[np.abs(mesh.points - point).max(axis=1) < 1e-6] - its).max() < 1e-9


def test_single_members_have_no_frame_to_write(members, tmp_path):
    with pytest.raises(InputError, match="single members"):
        members.to_vtu(tmp_path / "frame.vtu")


def triangles(points, cells):
    corners = points[cells[0].data]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2
    return corners.mean(axis=1), areas


def test_elastic_fibers_follow_the_transformed_section(tmp_path):
    section = Section(Rectangle(20, 14), Concrete(5, Ec=4000, law="elastic"), BARS, units="kip-in")
    write_fibers(tmp_path / "fibers.vtu", section, 300, Mz=900, My=-400)
    mesh = meshio.read(tmp_path / "fibers.vtu")
    (y, z, _), concrete = triangles(mesh.points, mesh.cells)[0].T, mesh.cell_data["material"][0] == 0
    extra = 29000 / 4000 - 1
    stress = 300 / (280 + 6 * extra) + 900 * y / (14 * 20**3 / 12 + 6 * 7.5**2 * extra)
    stress -= 400 * z / (20 * 14**3 / 12 + 4 * 4.5**2 * extra)
    assert mesh.cell_data["stress"][0][concrete] == pytest.approx(stress[concrete], abs=3e-3)
    assert mesh.cell_data["strain"][0][concrete] == pytest.approx(stress[concrete] / 4000, abs=1e-6)


def test_cracked_fibers_of_a_hollow_prestressed_section_carry_the_load(tmp_path):
    shape = Polygon([(0, 0), (20, 0), (20, 14), (0, 14)], [[(6, 4), (14, 4), (14, 10), (6, 10)]])
    tendons = Prestress([(y, z, 0.2) for y in (2, 18) for z in (2, 12)], fse=150)
    write_fibers(tmp_path / "fibers.vtu", Section(shape, Concrete(6), units="kip-in", prestress=tendons), 100, 2200)
    mesh = meshio.read(tmp_path / "fibers.vtu")
    (centres, areas), stress = triangles(mesh.points, mesh.cells), mesh.cell_data["stress"][0]
    assert areas[mesh.cell_data["material"][0] == 0].sum() == pytest.approx(232)
    assert stress[mesh.cell_data["material"][0] == 2].min() < -160
    # The picture leaves in the concrete that the tendons displace.
    assert (stress @ areas, stress * areas @ (centres[:, 0] - 10)) == pytest.approx((100, 2200), rel=0.02)


def test_a_held_load_moves_from_the_concrete_to_the_bars(tmp_path):
    creep = pdelta.MeasuredCreep(phi_u=2, psi=0.6, d=10, eps_shu=0)
    section = Section(Rectangle(20, 14), Concrete(5, Ec=4000, law="elastic"), BARS, units="kip-in", creep=creep)
    write_fiber_history(tmp_path / "held.xdmf", section, 400, days=10_000)
    with meshio.xdmf.TimeSeriesReader(tmp_path / "held.xdmf") as series:
        series.read_points_cells()
        steps = [series.read_data(n) for n in range(series.num_steps)]
    assert (steps[0][0], steps[-1][0]) == (0, 10_000)
    bars = [data["stress"][0][data["material"][0] == 1].mean() for _, _, data in steps]
    assert bars == sorted(bars)
    # With no ageing, the end is that of an effective modulus.
    for stress, phi in [(bars[0], 0), (bars[-1], 2 / (1 + 10 / 10_000**0.6))]:
        assert stress == pytest.approx(400 / (6 + 274 * 4000 / (1 + phi) / 29000), rel=0.01)
    assert [path.name for path in tmp_path.iterdir()] == ["held.xdmf"]


def test_a_load_that_the_section_cannot_carry_writes_nothing(tmp_path):
    with pytest.raises(AnalysisError, match="no equilibrium"):
        write_fibers(tmp_path / "fibers.vtu", PLAIN, 400, 9000)
    assert not list(tmp_path.iterdir())
