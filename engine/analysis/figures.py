"""The outcomes that plans are judged by. Less is better in each."""

FIGURES = {
    "infections": "Infections",
    "admissions": "Admissions",
    "deaths": "Deaths",
    "peak_ward": "Peak ward beds",
    "peak_intensive_care": "Peak intensive-care beds",
    "peak_infectious": "Peak infectious",
    "cost": "Total cost",
    "response_cost": "Cost of the response",
    "doses": "Vaccine doses",
    "courses": "Drug courses",
    "school_days_lost": "School days lost",
    "work_days_lost": "Work days lost",
}
MONEY = ("cost", "response_cost")
