# Every figure is assumed, but for the adults' distribution in `paper`.

default:
  layers:
    household: {hours_per_day: 8, contacts: {distribution: complete}}
    school: {hours_per_day: 6, weekdays_only: true, contacts: {distribution: poisson, mean: 10}}
    work: {hours_per_day: 5, weekdays_only: true, contacts: {distribution: poisson, mean: 6}}
    care_home: {hours_per_day: 6, contacts: {distribution: poisson, mean: 8}}
    hospital: {hours_per_day: 1, contacts_per_day: 15}
    transit: {hours_per_day: 0.5, weekdays_only: true, contacts_per_day: 12}
    neighbourhood: {hours_per_day: 1.5, contacts_per_day: 8}

# Ramírez-Ramírez et al. (2013), section 2.3.
paper:
  layers:
    household: {hours_per_day: 8, contacts: {distribution: complete}}
    school: {hours_per_day: 6, weekdays_only: true, contacts: {distribution: poisson, mean: 10}}
    community: {hours_per_day: 3, contacts: {distribution: polylogarithmic, exponent: 1, cutoff: 10}}

# Cheng, Crary, Ray and Adams (2009). A scenario's `jumps_per_day` replaces the one contact.
small-world:
  layers:
    lattice: {hours_per_day: 24}
    jumps: {hours_per_day: 24, contacts_per_day: 1}
