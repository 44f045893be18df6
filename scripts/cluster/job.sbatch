#!/usr/bin/env bash
# One shard of a matrix, or under the name cxlprove-gather the step that gathers the verdict. `submit` starts both.
# Arguments: BINARY SHARDS CACHE_DIR [ARGUMENTS OF cxlprove matrix...]
#SBATCH --ntasks=1
#SBATCH --requeue
set -euo pipefail

binary=$1 shards=$2 cache=$3
shift 3
# Before bash 4.4, `set -u` rejects an empty array, so this one never is.
flags=(--cache-dir "$cache")
[[ $SLURM_JOB_NAME == cxlprove-gather ]] || flags+=(--shard "$SLURM_ARRAY_TASK_ID/$shards")
jobs=${SLURM_CPUS_PER_TASK:-1}
for argument; do
  case $argument in
    --) break ;;
    -j* | --jobs | --jobs=*) jobs= ;;
  esac
done
[[ -z $jobs ]] || flags+=(--jobs "$jobs")
exec "$binary" matrix "${flags[@]}" "$@"
