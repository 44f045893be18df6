#!/usr/bin/env bash
# One shard of a matrix, or under the name cxlprove-gather the step that gathers the verdict. `submit` starts both.
# Arguments: BINARY SHARDS CACHE_DIR [ARGUMENTS OF cxlprove matrix...]
#SBATCH --ntasks=1
#SBATCH --requeue
set -euo pipefail

binary=$1 shards=$2 cache=$3
shift 3
share=()
[[ $SLURM_JOB_NAME == cxlprove-gather ]] || share=(--shard "$SLURM_ARRAY_TASK_ID/$shards")
exec "$binary" matrix --cache-dir "$cache" --jobs "${SLURM_CPUS_PER_TASK:-1}" "${share[@]}" "$@"
