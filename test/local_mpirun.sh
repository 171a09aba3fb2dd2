#!/usr/bin/env bash
# mpirun, set for ranks on this one machine that talk over shared memory, also in a container.

if [ "$(id -u)" -eq 0 ]; then
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none
export OMPI_MCA_plm=isolated OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_rmaps_base_oversubscribe=1
export OMPI_MCA_hwloc_base_binding_policy=none OMP_NUM_THREADS=1
# Open MPI keeps memory until the process ends.
export ASAN_OPTIONS=detect_leaks=0
exec "${MPIEXEC:-mpirun}" "$@"
