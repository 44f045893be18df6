//! Running as one of several processes that `mpirun` or `srun` has started.

#[cfg(feature = "mpi")]
mod mpi;

use crate::base::error::Result;
use crate::engines::explore::{Team, Transport};

/// The variables in which Open MPI, MPICH and Slurm give the number of ranks and this one's. One launcher can run inside
/// a later one.
const LAUNCHERS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
];

/// Starts a transport, and names this rank's machine.
type Connect = fn() -> Result<(Box<dyn Transport>, String)>;

#[cfg(feature = "mpi")]
const CONNECT: Option<Connect> = Some(mpi::connect);
#[cfg(not(feature = "mpi"))]
const CONNECT: Option<Connect> = None;

/// This process among those that were started with it.
pub struct Ranks {
    /// Absent if it works alone.
    pub team: Option<Team>,
    /// The ranks of the team that share this one's memory, and those that share its cores. Both count this one.
    pub on_machine: usize,
    pub on_cores: usize,
    /// Why every rank does the whole job.
    pub warning: Option<String>,
}

/// What a command makes of several ranks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Division {
    Shared,
    /// Its flags give each process a part.
    Sharded,
    Repeated,
}

fn number_in(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.parse().ok()
}

/// The cores that this process may run on, as Linux lists them.
fn allowed_cores() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find(|line| line.starts_with("Cpus_allowed_list:")).unwrap_or_default().to_owned()
}

impl Ranks {
    pub const ALONE: Ranks = Ranks { team: None, on_machine: 1, on_cores: 1, warning: None };

    /// MPI is started only under a launcher, since that takes a while.
    pub fn join(division: Division) -> Result<Ranks> {
        let launch = LAUNCHERS.iter().find_map(|(size, rank)| Some((number_in(size)?, number_in(rank).unwrap_or(0))));
        let repeated = |reason: &str| {
            let size = launch.filter(|&(size, rank)| size > 1 && rank == 0).map(|(size, _)| size);
            let warning = size.map(|size| format!("each of the {size} ranks runs the whole command: {reason}"));
            Ok(Ranks { warning, ..Ranks::ALONE })
        };
        let may_have_company = launch.map_or_else(|| number_in("PMIX_RANK").is_some(), |(size, _)| size > 1);
        let (transport, machine) = match (division, CONNECT) {
            (Division::Sharded, _) => return Ok(Ranks::ALONE),
            (Division::Repeated, _) => return repeated("only `explore` shares its work among them"),
            (Division::Shared, None) => return repeated("this cxlprove was built without the feature `mpi`"),
            (Division::Shared, Some(connect)) if may_have_company => connect()?,
            (Division::Shared, Some(_)) => return Ok(Ranks::ALONE),
        };
        if transport.size() == 1 {
            return repeated("MPI does not connect them; with Slurm, try `srun --mpi=pmix`");
        }
        let (team, place) = (Team::new(transport), (machine, allowed_cores()));
        let places = team.gather(&place)?;
        Ok(Ranks {
            team: Some(team),
            on_machine: places.iter().filter(|(machine, _)| *machine == place.0).count(),
            on_cores: places.iter().filter(|other| **other == place).count(),
            warning: None,
        })
    }
}
