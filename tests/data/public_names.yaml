# The names that users' programs rely on. Add a new one here. Never remove or rename one: it has been released.
# The columns are those of the five case studies.
flags:
  analyze: [--alpha, --at, --blocks, --bounds, --by, --censored, --control, --control-rating, --cores, --count, --curve, --date-format,
    --decimal, --delimiter, --derive, --design-ea, --design-ea-kj-mol, --design-ea-source, --dir, --direction, --distribution,
    --ea, --ea-kj-mol, --encoding, --errors, --failed, --failed-before, --figures, --force, --header-row, --help, --ignore,
    --last-passed, --layout, --level, --limit, --method, --missing, --name, --natural, --natural-blocks, --natural-bounds,
    --natural-by, --natural-censored, --natural-count, --natural-date-format, --natural-decimal, --natural-delimiter, --natural-derive,
    --natural-direction, --natural-encoding, --natural-failed, --natural-failed-before, --natural-header-row, --natural-ignore,
    --natural-last-passed, --natural-layout, --natural-missing, --natural-oven, --natural-pool, --natural-properties, --natural-replicates,
    --natural-sheet, --natural-skip, --natural-sound-at, --natural-specimen, --natural-start, --natural-status, --natural-step,
    --natural-step-time, --natural-survived, --natural-temperature, --natural-temperature-unit, --natural-time, --natural-time-unit,
    --natural-unaged, --natural-value, --natural-zeros, --oven, --oven-sd-k, --plateau, --pool, --properties, --property-name,
    --property-unit, --rate-law, --replicates, --required, --retention, --same-batch, --shared-ovens, --sheet, --skip, --slurm,
    --sound-at, --specimen, --start, --status, --step, --step-time, --survived, --surviving, --temperature, --temperature-unit,
    --time, --time-unit, --title, --unaged, --value, --zeros, -h]
  plan: [--at, --design-ea, --design-ea-kj-mol, --dir, --ea, --ea-kj-mol, --expected, --help, --hottest, --limit, --name,
    --ovens, --required, --retention, --scatter, --specimens, --unaged, --within, -h]
  kinetics: [--cores, --dir, --encoding, --figures, --force, --help, --name, --peak, --ramp, --rates, --sheet, --signal, --slurm,
    --temperature, --temperature-unit, --time, --time-unit, --title, --use, --value, --window, -h]
  init: [--examples, --help, -h]
  run: [--cores, --dir, --figures, --help, --slurm, --strict, -h]
  check: [--dir, --help, -h]
  verify: [--cores, --dir, --help, -h]
  clean: [--dir, --help, -h]
keys: [ages, at, audit, audit.claims, audit.claims.claim, audit.claims.combine, audit.claims.expect, audit.claims.limit, audit.claims.method,
  audit.claims.missing, audit.claims.note, audit.claims.printed, audit.claims.rate_law, audit.claims.result, audit.claims.series,
  audit.claims.source, audit.claims.step, audit.claims.temperature, audit.claims.tolerance, audit.claims.unit, audit.claims.variant,
  audit.file, audit.remarks, audit.variants, audit.variants.all_points, audit.variants.description, audit.variants.method,
  audit.variants.name, audit.variants.ovens, audit.variants.settings, control, control.name, control.rating, control.shared_ovens,
  description, figures, format, history, history.blocks, history.blocks.clock, history.blocks.date_format, history.blocks.decimal,
  history.blocks.delimiter, history.blocks.duration, history.blocks.encoding, history.blocks.headings, history.blocks.ignore,
  history.blocks.leave_out, history.blocks.longest_gap, history.blocks.missing, history.blocks.readings, history.blocks.scale,
  history.blocks.sensor, history.blocks.sensors, history.blocks.share, history.blocks.sheet, history.blocks.temperature_unit,
  history.blocks.time, history.blocks.time_unit, history.blocks.year, history.date_format, history.decimal, history.delimiter,
  history.duration, history.duty, history.duty.share, history.duty.temperature, history.duty.time, history.encoding, history.file,
  history.header_row, history.ignore, history.longest_gap, history.missing, history.name, history.scale, history.sensor, history.sheet,
  history.temperature, history.temperature_unit, history.time, history.time_unit, kinetics, kinetics.encoding, kinetics.files,
  kinetics.peak, kinetics.ramp, kinetics.rates, kinetics.sheet, kinetics.signal, kinetics.temperature, kinetics.temperature_unit,
  kinetics.time, kinetics.time_unit, kinetics.use, kinetics.value, kinetics.window, left_out, left_out.methods, left_out.reason,
  left_out.series, left_out.temperature, left_out.time, left_out.value, limits, limits.limit, limits.retention, limits.series,
  methods, methods.alpha, methods.b, methods.batch_effect, methods.curve, methods.degree, methods.design_ea_kj_mol, methods.design_ea_source,
  methods.distribution, methods.ea_kj_mol, methods.errors, methods.gas_constant, methods.kelvin_offset, methods.label, methods.level,
  methods.lg_factor, methods.method, methods.n, methods.oven_sd_k, methods.plateau, methods.rate_law, methods.series, methods.shift_at,
  methods.shift_factor, methods.shifts, methods.skip, natural, natural.blocks, natural.blocks.before, natural.blocks.censored,
  natural.blocks.count, natural.blocks.date_format, natural.blocks.decimal, natural.blocks.delimiter, natural.blocks.derive,
  natural.blocks.direction, natural.blocks.encoding, natural.blocks.failed, natural.blocks.failed_before, natural.blocks.failure_times,
  natural.blocks.file, natural.blocks.headings, natural.blocks.items, natural.blocks.label, natural.blocks.last_passed, natural.blocks.last_passed_unit,
  natural.blocks.leave_out, natural.blocks.missing, natural.blocks.name, natural.blocks.operands, natural.blocks.readings,
  natural.blocks.series, natural.blocks.sheet, natural.blocks.skip, natural.blocks.specimen, natural.blocks.start, natural.blocks.starts,
  natural.blocks.starts_at, natural.blocks.status, natural.blocks.step, natural.blocks.step_time, natural.blocks.survived,
  natural.blocks.temperature, natural.blocks.temperature_unit, natural.blocks.time, natural.blocks.time_unit, natural.blocks.unaged,
  natural.blocks.unaged_labels, natural.blocks.zeros, natural.bounds, natural.by, natural.censored, natural.count, natural.date_format,
  natural.decimal, natural.delimiter, natural.derive, natural.direction, natural.encoding, natural.failed, natural.failed_before,
  natural.file, natural.fit, natural.header_row, natural.ignore, natural.label, natural.last_passed, natural.layout, natural.measured,
  natural.missing, natural.more_files, natural.oven, natural.pool, natural.properties, natural.replicates, natural.same_batch,
  natural.service, natural.sheet, natural.skip, natural.sound_at, natural.specimen, natural.start, natural.status, natural.step,
  natural.step_time, natural.survived, natural.temperature, natural.temperature_unit, natural.time, natural.time_unit, natural.unaged,
  natural.value, natural.zeros, parts, property, property.name, property.series, property.unit, property_column, required,
  service, service.blocks, service.blocks.clock, service.blocks.date_format, service.blocks.decimal, service.blocks.delimiter,
  service.blocks.duration, service.blocks.encoding, service.blocks.headings, service.blocks.ignore, service.blocks.leave_out,
  service.blocks.longest_gap, service.blocks.missing, service.blocks.readings, service.blocks.scale, service.blocks.sensor,
  service.blocks.sensors, service.blocks.share, service.blocks.sheet, service.blocks.temperature_unit, service.blocks.time,
  service.blocks.time_unit, service.blocks.year, service.date_format, service.decimal, service.delimiter, service.duration,
  service.duty, service.duty.share, service.duty.temperature, service.duty.time, service.encoding, service.file, service.header_row,
  service.ignore, service.longest_gap, service.missing, service.name, service.scale, service.sensor, service.sheet, service.temperature,
  service.temperature_unit, service.time, service.time_unit, source, surviving, table, table.blocks, table.blocks.before,
  table.blocks.censored, table.blocks.count, table.blocks.date_format, table.blocks.decimal, table.blocks.delimiter, table.blocks.derive,
  table.blocks.direction, table.blocks.encoding, table.blocks.failed, table.blocks.failed_before, table.blocks.failure_times,
  table.blocks.file, table.blocks.headings, table.blocks.items, table.blocks.label, table.blocks.last_passed, table.blocks.last_passed_unit,
  table.blocks.leave_out, table.blocks.missing, table.blocks.name, table.blocks.operands, table.blocks.readings, table.blocks.series,
  table.blocks.sheet, table.blocks.skip, table.blocks.specimen, table.blocks.start, table.blocks.starts, table.blocks.starts_at,
  table.blocks.status, table.blocks.step, table.blocks.step_time, table.blocks.survived, table.blocks.temperature, table.blocks.temperature_unit,
  table.blocks.time, table.blocks.time_unit, table.blocks.unaged, table.blocks.unaged_labels, table.blocks.zeros, table.bounds,
  table.by, table.censored, table.count, table.date_format, table.decimal, table.delimiter, table.derive, table.direction,
  table.encoding, table.failed, table.failed_before, table.file, table.header_row, table.ignore, table.last_passed, table.layout,
  table.missing, table.more_files, table.oven, table.pool, table.properties, table.replicates, table.sheet, table.skip, table.sound_at,
  table.specimen, table.start, table.status, table.step, table.step_time, table.survived, table.temperature, table.temperature_unit,
  table.time, table.time_unit, table.unaged, table.value, table.zeros, thermal_index_hours, title]
columns:
  ages: [age_days, condition, lower, method, series, upper, value]
  audit: [claim, computed, consequence, expected, note, printed, relative_difference, result, source, unit, variant, verdict]
  comparison: [condition, design_days, governs, life_days, limit, lower_days, material, method, property, rank, series]
  findings: [advice, code, message, method, series, severity]
  isotherms: [alpha, b, c1, c2, c3, curve, degree, end, highest, intercept, k, log_tau, lowest, m, mean_lg_time, mean_y, method,
    points, r, rate_per_d, rmse_degree1, rmse_degree2, rmse_degree3, series, shape, slope, spread, start, step, temperature_c,
    time_to_middle_d]
  kinetics: [conversion, dof, ea_kj_mol, lower_kj_mol, method, r, se_kj_mol, upper_kj_mol]
  natural: [left_out, left_out_of, series, step, temperature_c, time_d, value]
  oven_times: [age_days, condition, design_oven_days, method, oven_days, series, temperature_c]
  predictions: [anchor_ea_kj_mol, bootstrap_lower_days, condition, design_anchor_c, design_anchor_days, design_days, design_ea_basis,
    design_ea_kj_mol, ea_kj_mol, life_days, life_days_ovens_1c_cooler, life_days_ovens_1c_hotter, life_days_ovens_2c_cooler,
    life_days_ovens_2c_hotter, limit, lower_days, method, observed_days, q10_days, retention, series, temperature_c]
  rate_models: [alpha, b, b0, b1, b2, b_k, batch_correlation, bend_weight, c1, c2, c3, change_per_decade, curve, degree, ea_kj_mol,
    ea_lower_kj_mol, ea_of_k_kj_mol, ea_step0, ea_step1, ea_upper_kj_mol, end, errors, f, f_test_p, law_a, law_b, level, line_up_to_c,
    log_a0, log_likelihood, log_tau, method, n, oven_sd_k, r, r_critical, r_factors, rate_law, real_time_level_sd, real_time_readings,
    reference_c, rms_miss, rss, series, shape, sigma, start, starved_weight, u_kj_mol, used, value_at_1_d]
  rates: [ea_kj_mol, method, series, shift_factor, temperature_c]
  shift_factors: [curve, end, errors, fitted, level, log_shift_se, log_tau, logistic_weight, method, outliers, oven_weight,
    plateau_weight, reading_weights, rms_miss, series, shape, shift_factor, start, start_weight, temperature_c, time_to_level_d]
  thermal_index: [hic_c, hours, limit, lower_c, method, retention, series, ti_c, upper_c]
  tidy: [left_out, left_out_of, series, step, temperature_c, time_d, value]
  validation: [agrees, design_ratio, life_ratio, mean_deviation, method, points, points_within_2x, series, sigma, t0_c]
  validation_points: [design_ratio, dispersion, life_ratio, measured, method, predicted, predicted_days, series, temperature_c,
    time_d]
  variants: [base_ea_kj_mol, base_life_days, condition, ea_kj_mol, life_days, life_over_base, limit, method, series, variant]
findings: [curvature, duplicate_rate, ea_drifts, ea_implausible, ea_uncertain, far_extrapolation, few_heating_rates, few_temperatures,
  implausible_ea, incomplete_reaction, inspections_assumed, kinetics_disagree, lack_of_fit, limit_not_reached, limit_unused,
  line_not_significant, mixed_peak_signs, narrow_rate_range, natural_disagrees, natural_no_unaged, no_limit, no_scatter, no_trend,
  not_fitted, numbers_unread, one_pull, outlier, oven_idle, own_starts, peak_far_above_aging, peaks_out_of_order, plateau_assumed,
  plateau_ignored, points_dropped, rate_clash, rate_not_measured, record_clock, record_gaps, record_hot_spell, record_strays,
  record_unit, record_untimed, record_weight, replicates_apart, scatter_assumed, several_peaks, several_ramps, shape_differs,
  start_differs, start_far, starts_pooled, step_arithmetic, unidentified, unit_doubtful, unsteady_heating, weak_trend, weighted_down]
attributes:
  AgingData: [account, blocks, series, to_frame]
  Account: [layout, lines, notes, sheets, skipped, unused_columns]
  Series: [aged, censored, findings, has_censored_readings, holds_end_point_times, holds_failures, in_table_units, is_censored,
    is_share_unasked, known_steps, label, last_passed_d, name, ovens_c, rising, select, sound_at_d, specimen, step, stepped,
    steps, temperature_c, tidy_columns, time_d, unaged, unaged_source, value]
  Model: [ea_kj_mol, failed_share, findings, life, method, parameters, plot, predict, statistics, thermal_index]
  Life: [days, design_anchor_c, design_anchor_days, design_days, design_ea_kj_mol, ea_kj_mol, findings, limit, lower_days,
    surviving, temperature_c]
  ThermalIndex: [hic_c, lower_c, ti_c, upper_c]
  Finding: [advice, code, message, severity]
