"""Handing a model's mesh to another program."""

from dataclasses import replace
from pathlib import Path

from bimoment.analysis.job import Job
from bimoment.beam.model import BeamModel
from bimoment.errors import InputError
from bimoment.io.safe_files import AnyPath, check_writable_file, refuse_replacing
from bimoment.member.member import Member
from bimoment.shell.model import ShellModel


def export_mesh(model: ShellModel | Job, path: AnyPath) -> None:
    """Write the shell mesh in its perfect shape as `.msh` or `.vtu`, or a complete CalculiX deck as `.inp`.

    The deck of a job runs the job's analysis, and that of a `ShellModel` a linear one.
    """
    from bimoment.io.mesh_files import write_mesh
    from bimoment.shell.discretisation import mesh_of

    if not isinstance(model, ShellModel | Job):
        raise InputError("model", f"it is a {type(model).__name__}. Give ShellModel(member), or a Job.")
    job = model if isinstance(model, Job) else Job(shell=model, beam=BeamModel(model.member))
    check_mesh_path(job.shell, path)
    if Path(path).suffix.lower() == ".inp":
        from bimoment.io.deck import write_deck

        write_deck(job, path)
    else:
        mesh, origin = mesh_of(job.shell)
        write_mesh(replace(mesh, points=mesh.points + [origin, 0, 0]), path)  # noqa: RUF005


def check_mesh_path(model: ShellModel, path: AnyPath) -> None:
    """Refuse a path that `export_mesh` could not or must not write, before the work of meshing."""
    if Path(path).suffix.lower() not in (".msh", ".vtu", ".inp"):
        raise InputError(str(path), "its ending names no mesh format. End it in .msh, .vtu or .inp.")
    check_writable_file(path)
    refuse_replacing([path], files_read_by(model.member))


def files_read_by(member: Member) -> list[AnyPath]:
    """The file of the user's own mesh, if there is one."""
    return [member.mesh.file] if member.mesh is not None and member.mesh.file is not None else []
