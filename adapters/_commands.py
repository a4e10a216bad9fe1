"""What `pdelta check`, `pdelta member` and `pdelta init` do, from a file to a report."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path

from pdelta._errors import InputError, located
from pdelta._keys import Keys, as_table
from pdelta._units import SYSTEMS, Units
from pdelta.adapters._job import Job, job_from_table, read_job
from pdelta.adapters._results import Report
from pdelta.adapters._workers import Progress, Workers


@dataclass(frozen=True)
class Request:
    file: Path
    units: str | None
    creep_scale: float | None
    workers: int | None
    executor: Executor | None
    progress: Progress | None
    protect: Callable[[Iterable[Path]], None]
    """Called with every input before the analysis begins, to refuse an output that would replace one."""


def _given_units(file: Path, units: str | None) -> Units:
    if units is None:
        raise InputError(f"{file}: its units are not known; add --units with one of {', '.join(SYSTEMS)}")
    return Units(units)


def _job(request: Request) -> Job:
    job = read_job(request.file)
    if request.units not in (None, job.units.name):
        raise InputError(f'{request.file}: it says units = "{job.units}", but --units is {request.units}; drop --units')
    return job


def _with_files(report: Report, files: Iterable[Path]) -> Report:
    return replace(report, inputs={"files": [str(file.resolve()) for file in files], **report.inputs})


def check(request: Request) -> Report:
    from pdelta.adapters._frame.check import analyze_frame
    from pdelta.adapters._frame.frame import read_frame_model
    from pdelta.adapters._frame.spec import FRAME_KEYS, read_frame
    from pdelta.adapters._frame.tasks import prepare
    from pdelta.adapters._script.record import record_script

    file, recording = request.file, None
    inferred: tuple[str, ...] = ()
    with Workers(request.executor, request.workers, isolate=True) as pool:
        if file.suffix.lower() == ".py":
            from pdelta.adapters._script.infer import infer_job

            units = _given_units(file, request.units)
            pool.warm(prepare)
            recording = record_script(file, None)
            with located(file):
                found = infer_job(recording, units, file.name)
                job, inferred = job_from_table(found.job, file.parent), found.notes
        else:
            job = _job(request)
        with located(f"{file}: [frame]"):
            if not job.frame:
                raise InputError("the table is missing; add it, or use `pdelta member` for single members")
            name = Keys(job.frame, ("script", *FRAME_KEYS), job.units).required("script")
            script = file.parent / str(name)
            if not script.is_file():
                raise InputError(f"script: there is no file {script}; give its path relative to the job file")
            keys = {key: value for key, value in job.frame.items() if key != "script"}
            spec = read_frame(keys, job.sections, job.units, job.options.code)
        files = list(dict.fromkeys([file, script, *job.files]))
        request.protect(files)
        if recording is None:
            pool.warm(prepare)
            recording = record_script(script, spec.patterns)
        with located(file if script == file else f"{file} with {script.name}"):
            frame = read_frame_model(recording, spec, job.options, job.units)
            report = analyze_frame(frame, pool, request.creep_scale, request.progress, inferred)
    ignored = ("the job's [members] are not checked here; run `pdelta member` for them",) if job.members else ()
    return _with_files(replace(report, warnings=(*report.warnings, *ignored)), files)


def member(request: Request) -> Report:
    from pdelta._member.member import MEMBER_KEYS, Member
    from pdelta.adapters._members import check_members

    file, options, warnings, rejected = request.file, None, [], []
    if file.suffix.lower() == ".toml":
        job = _job(request)
        if not job.members:
            raise InputError(f"{file}: it has no [members]; add some, or use `pdelta check` for a frame")
        members, names, options, files = {}, {}, job.options, [file, *job.files]
        for name, table in job.members.items():
            with located(f"{file}: [members.{name}]"):
                names[name] = Keys(as_table(table), ("section", *MEMBER_KEYS), job.units).required("section")
                keys = {key: value for key, value in table.items() if key != "section"}
                members[name] = Member.from_dict(keys, job.section(names[name]))
    else:
        from pdelta.adapters._schedule import read_schedule

        schedule = read_schedule(file, _given_units(file, request.units))
        members, names, files = dict(schedule.members), dict(schedule.section_names), list(schedule.files)
        warnings, rejected = list(schedule.warnings), list(schedule.rejected)
    request.protect(files)
    with located(file):
        report = check_members(
            members,
            options,
            executor=request.executor,
            workers=request.workers,
            creep_scale=request.creep_scale,
            section_names=names,
            progress=request.progress,
        )
    return _with_files(replace(report, warnings=(*warnings, *report.warnings), rejected=tuple(rejected)), files)


def init(script: Path, units: str | None) -> str:
    from pdelta.adapters._script.init import job_text
    from pdelta.adapters._script.record import record_script

    system, recording = _given_units(script, units), record_script(script, None)
    with located(script):
        return job_text(recording, system, script.as_posix())
