# A preset, with a response in five parts. The response's figures are assumed, for illustration.
name: Pandemic influenza, with a response
population: town
start_date: 2027-01-11
days: 180
replicates: 100
disease: {preset: influenza-1918}
layers:
  school:
    holidays: [{first: {date: 2027-03-15}, last: {date: 2027-03-19}}]
index_cases:
  - {count: 5, place: Synthetic West Primary}
imported_cases:
  - {per_day: 0.1}
beds: {ward: 15, intensive_care: 3}
costs: {currency: CAD, dose: 25}
measures:
  - {kind: close, layers: school, each_place: {reported: 10, within_days: 7, for_days: 14}}
  - {kind: isolate, adherence: 0.7, for_days: 7, keeps_home_contact: true}
  - {kind: treat, ages: 65+, against_spread: 0.6, against_severity: 0.25, stock: 200}
  - kind: reduce
    by: 0.3
    layers: [work, neighbourhood]
    start: {beds_in_use: 10, delay_days: 2}
    stop: {beds_in_use: 3}
    repeat: true
  - kind: vaccinate
    start: {date: 2027-02-15}
    per_day: 100
    stock: 1000
    deliveries: [{date: 2027-03-01, count: 4000}]
    priority: [{roles: [hospital_staff, care_staff]}, {ages: 65+}]
    efficacy: 0.6
    delay_days: 14
