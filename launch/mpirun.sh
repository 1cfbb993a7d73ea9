#!/usr/bin/env bash
# mpirun for one machine: works as root, in a container, and with more ranks than cores.
# Open MPI 4, Open MPI 5 and MPICH refuse each other's options but ignore each other's variables.
set -euo pipefail
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none
export OMPI_MCA_orte_execute_quiet=1
export PRTE_MCA_plm_ssh_agent=false # one machine needs no ssh, and may have none
# Jobs of Open MPI 4 that share this folder race to make and remove it.
export OMPI_MCA_orte_top_session_dir=${TMPDIR:-/tmp}/ompi.$UID.$$
# Containers often forbid the cross-process copy, and probing for GPUs and network adapters only costs time.
export HWLOC_COMPONENTS=${HWLOC_COMPONENTS:--linuxio}
export HWLOC_PLUGINS_BLACKLIST=${HWLOC_PLUGINS_BLACKLIST:-hwloc_gl,hwloc_opencl,hwloc_pci}
export OMPI_MCA_btl_vader_single_copy_mechanism=${OMPI_MCA_btl_vader_single_copy_mechanism:-none}
export OMPI_MCA_smsc=${OMPI_MCA_smsc:-^cma}
export OMPI_MCA_pml=${OMPI_MCA_pml:-ob1} OMPI_MCA_btl=${OMPI_MCA_btl:-self,vader}
exec mpirun "$@"
