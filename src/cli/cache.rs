//! `cxlprove cache`, and where the cache is.

use std::env;
use std::path::PathBuf;

use serde_json::json;

use super::session::{Exit, Session, parse_size};
use crate::base::error::{Error, Result};
use crate::engines::cache::Store;
use crate::report::text::counted;

const DEFAULT_LIMIT: u64 = 256 << 20;
const LIMIT_VARIABLE: &str = "CXLPROVE_CACHE_LIMIT";

/// Show or clear the cache of discharged cells
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  cxlprove cache\n  cxlprove cache clear")]
pub struct Arguments {
    #[arg(value_enum, default_value_t = Action::Show)]
    action: Action,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
enum Action {
    /// Say where the cache is and how large
    Show,
    /// Remove every entry
    Clear,
}

/// The store that the flags and the environment name, unless there is none to use.
pub fn store(session: &Session) -> Result<Option<Store>> {
    let absolute = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let users = || absolute("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
    let root = session.options.cache_dir.clone().or_else(|| Some(users()?.join("cxlprove")));
    let limit = match env::var(LIMIT_VARIABLE) {
        Ok(text) => parse_size(&text).map_err(|cause| Error::Usage(format!("{LIMIT_VARIABLE}: {cause}")))? as u64,
        Err(_) => DEFAULT_LIMIT,
    };
    Ok(root.filter(|_| !session.options.no_cache).map(|root| Store::new(root, limit)))
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let store = store(session)?
        .ok_or_else(|| Error::Usage("there is no cache: drop --no-cache, or pass --cache-dir".into()))?;
    let (folder, before) = (store.root().display().to_string(), store.list().len());
    if arguments.action == Action::Clear {
        store.clear().map_err(|cause| Error::Usage(format!("cannot clear {folder}: {cause}")))?;
    }
    let files = store.list();
    let (bytes, removed) = (files.iter().map(|file| file.bytes).sum::<u64>(), before.saturating_sub(files.len()));
    let fields = || json!({ "directory": folder, "files": files.len(), "bytes": bytes, "limit_bytes": store.most_bytes, "removed": removed });
    let mebibytes = |bytes: u64| bytes as f64 / f64::from(1 << 20);
    session.answer(Exit::Holds, fields, || match arguments.action {
        Action::Clear => format!("{folder}: removed {}\n", counted(removed, "file")),
        Action::Show => {
            format!(
                "{folder}: {}, {:.2} MiB of at most {:.0} MiB\n",
                counted(files.len(), "file"),
                mebibytes(bytes),
                mebibytes(store.most_bytes)
            )
        }
    })
}
