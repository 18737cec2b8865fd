# Every figure here is assumed, for illustration.
name: Winter influenza
population: town
start_date: 2027-01-11
days: 120
replicates: 100
seed: 1
disease:
  transmission: {r0: 1.6}
  latent: {days: 2}
  infectious: {distribution: normal, days: 5, sd: 1}
  immune: {0-17: 0.05, 18+: 0.15}
  fatality: 0.001
layers:
  school: {hours_per_day: 6, weekdays_only: true}
index_cases:
  - {count: 5, place: Synthetic West Primary}
measures:
  - {kind: close, layers: [school], start: {total_infections: 200}, days: 14}
