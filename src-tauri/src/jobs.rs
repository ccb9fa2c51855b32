//! The long work that opens a case or changes its verdict. A job that fails leaves the open case open.

use std::fs;
use std::path::{Path, PathBuf};

use assayer_workbench::{Case, Monitor, Request};

use crate::failure::{Failure, FailureCode};
use crate::launch::{Job, Selection, audit_time, typed_path};
use crate::session::{Open, Session};

pub(crate) fn perform(session: &Session, job: &Job, monitor: &Monitor) -> Result<(), Failure> {
    let open = match job {
        Job::Demo => {
            let request = session.demo()?.request().map_err(|error| Failure::new(FailureCode::Demo, error))?;
            let case = Case::temporary()?;
            case.import(&request, monitor)?;
            Open { case, is_demo: true, at: None }
        }
        Job::Evidence(selection) => begin(selection, monitor)?,
        Job::Open { path } => Open { case: Case::open(&whole(&typed_path(path)))?, is_demo: false, at: None },
        Job::Add(selection) => add(session.open()?, selection, monitor)?,
        Job::Verify { at } => {
            let open = session.open()?;
            let at = at.as_deref().map_or(Ok(open.at), audit_time)?;
            open.case.verify(at, monitor)?;
            Open { at, ..open }
        }
        Job::Save { path } => {
            let open = session.open()?;
            Open { case: open.case.save_as(&case_path(path)?)?, ..open }
        }
    };
    session.replace(open);
    Ok(())
}

/// Makes a case of the evidence, or opens the case that was given in its place.
fn begin(selection: &Selection, monitor: &Monitor) -> Result<Open, Failure> {
    let (paths, trust, at) = (selection.paths(), selection.trust(), selection.at()?);
    let named = Some(selection.case.trim()).filter(|name| !name.is_empty()).map(case_path).transpose()?;
    if let ([path], None, None, None) = (paths.as_slice(), &trust, at, &named)
        && is_case(path)
    {
        return Ok(Open { case: Case::open(&whole(path))?, is_demo: false, at });
    }
    refuse_cases(&paths)?;

    let case = named.as_deref().map_or_else(Case::temporary, Case::create)?;
    let filled = if paths.is_empty() {
        trust.map_or(Ok(()), |folder| case.trust(&folder, None).map(drop))
    } else {
        let request = trust.into_iter().fold(Request::new(paths), Request::trust);
        case.import(&at.into_iter().fold(request, Request::at), monitor).map(drop)
    };
    if let Err(error) = filled {
        // The file was made just now and holds only copies. Left behind, it would refuse the next attempt its name.
        drop(case);
        if let Some(path) = named {
            let _ = fs::remove_file(path);
        }
        return Err(error.into());
    }
    Ok(Open { case, is_demo: false, at })
}

fn add(open: Open, selection: &Selection, monitor: &Monitor) -> Result<Open, Failure> {
    let (paths, at) = (selection.paths(), selection.at()?);
    refuse_cases(&paths)?;
    let can_wait = open.case.is_large()? && open.case.run()?.is_some();
    if let Some(folder) = selection.trust() {
        open.case.trust(&folder, None)?;
    }
    let has_more = !paths.is_empty() && open.case.add(&paths, None, monitor)?.files > 0;
    if !(can_wait && has_more && open.case.verify_latest(at, monitor)?.is_some()) {
        open.case.verify(at, monitor)?;
    }
    Ok(Open { at, ..open })
}

fn refuse_cases(paths: &[PathBuf]) -> Result<(), Failure> {
    paths.iter().find(|path| is_case(path)).map_or(Ok(()), |path| {
        let advice = format!("{} is a case, not evidence; open it by itself, then add to it", path.display());
        Err(Failure::new(FailureCode::Case, advice))
    })
}

/// The name counts too, so that a damaged case is refused as a case.
fn is_case(path: &Path) -> bool {
    Case::is_case(path) || (has_extension(path) && !path.is_dir())
}

fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(Case::EXTENSION))
}

/// The page can name any path, so it may make only files that end as cases do.
fn case_path(typed: &str) -> Result<PathBuf, Failure> {
    let mut path = whole(&typed_path(typed));
    if typed.trim().is_empty() || path.is_dir() {
        let advice = format!("give the case a file name, such as first-quarter.{}", Case::EXTENSION);
        return Err(Failure::new(FailureCode::Case, advice));
    }
    if !has_extension(&path) {
        path.add_extension(Case::EXTENSION);
    }
    Ok(path)
}

/// The list of recent cases outlives the working folder.
fn whole(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}
