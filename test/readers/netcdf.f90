! Prints every value of ssh in a netCDF file.
program print_ssh
  use netcdf
  implicit none
  character(len=4096) :: path
  integer :: file, variable, axes(2), cells, steps
  double precision, allocatable :: ssh(:, :)

  call get_command_argument(1, path)
  call must(nf90_open(trim(path), nf90_nowrite, file))
  call must(nf90_inq_varid(file, 'ssh', variable))
  call must(nf90_inquire_variable(file, variable, dimids=axes))
  call must(nf90_inquire_dimension(file, axes(1), len=cells))
  call must(nf90_inquire_dimension(file, axes(2), len=steps))
  allocate (ssh(cells, steps))
  call must(nf90_get_var(file, variable, ssh))
  print '(es25.17)', ssh
contains
  subroutine must(status)
    integer, intent(in) :: status
    if (status /= nf90_noerr) error stop trim(nf90_strerror(status))
  end subroutine
end program
