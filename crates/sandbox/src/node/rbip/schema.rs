//! The draft's event types, and the fields that each must have.
//!
//! A shape lists fields as `name:kind`, with `?` after a name that may be left out. A kind is `text` (the default),
//! `money`, `decimal`, `count`, `date`, `time`, `digest`, `flag`, `list`, `assets`, or choices between bars.

use serde_json::{Value, json};

use crate::node::input;
use crate::node::refusal::{Answer, Refusal};
use crate::options::Hash;

/// The type's name, and its shape.
pub(super) fn event_type(module: &str, name: &str) -> Answer<(&'static str, &'static str)> {
    let own = || TYPES.into_iter().filter(|(of, ..)| *of == module);
    own().find(|(_, known, _)| *known == name).map(|(_, name, shape)| (name, shape)).ok_or_else(|| {
        let names: Vec<&str> = own().map(|(_, name, _)| name).collect();
        Refusal::bad("INVALID_EVENT_TYPE", format!("the event types of {module} are {}", names.join(", ")))
    })
}

/// Fields that the shape does not list are let through.
pub(super) fn check(fields: &Value, shape: &str) -> Answer<()> {
    for field in shape.split_whitespace() {
        let (name, kind) = field.split_once(':').unwrap_or((field, "text"));
        let (name, is_optional) = name.strip_suffix('?').map_or((name, false), |name| (name, true));
        if is_optional && fields[name].is_null() {
            continue;
        }
        let (expected, fits) = judge(kind, &fields[name]);
        input::member(fields, name, &expected, |_| fits.then_some(()))?;
        if kind == "assets" {
            fields[name].as_array().into_iter().flatten().try_for_each(|asset| check(asset, ASSET))?;
        }
    }
    Ok(())
}

/// The submitter's metadata, with the node's own name.
pub(super) fn metadata(event: &Value) -> Answer<Value> {
    let given = input::optional(event, "metadata", "an object", |value| value.is_object().then(|| value.clone()))?;
    let mut metadata = given.unwrap_or_else(|| json!({}));
    check(&metadata, "regulatory_ref? jurisdiction? operator_id? tags?:list")?;
    metadata["rbip_node_id"] = "practice-node-1".into();
    Ok(metadata)
}

/// What the kind asks for, and whether the value is that.
fn judge(kind: &str, value: &Value) -> (String, bool) {
    let text = value.as_str().unwrap_or_default();
    let is_money = |(amount, currency): (&str, &str)| {
        is_decimal(amount) && currency.len() == 3 && currency.bytes().all(|byte| byte.is_ascii_uppercase())
    };
    let (expected, fits) = match kind {
        "text" => ("text", !text.is_empty()),
        "money" => ("an amount and a currency, such as \"1500.00 USD\"", text.split_once(' ').is_some_and(is_money)),
        "decimal" => ("a decimal as text, such as \"0.75\"", is_decimal(text)),
        "count" => ("a whole number, 0 or more", value.is_u64()),
        "date" => ("a date, such as 2026-03-15", text.len() == 10 && text.parse::<jiff::civil::Date>().is_ok()),
        "time" => ("a time in UTC, such as 2026-03-15T09:30:00Z", input::instant(value).is_some()),
        "digest" => ("\"sha256:\" and 64 hex digits", Hash::parse(text).is_some()),
        "flag" => ("true or false", value.is_boolean()),
        "list" | "assets" => ("an array", value.is_array()),
        _ => return (format!("one of {}", kind.replace('|', ", ")), kind.split('|').any(|choice| choice == text)),
    };
    (expected.to_owned(), fits)
}

fn is_decimal(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    text.strip_prefix('-').unwrap_or(text).splitn(2, '.').all(is_digits)
}

const ASSET: &str = "asset_class:cash|hqla_l1|hqla_l2a|hqla_l2b|other asset_id market_value:money haircut_pct:decimal
    post_haircut_value:money";

const DEFAULT_OR_RECOVERY: &str = "loan_id
    event_subtype:default_declaration|recovery_partial|recovery_full|charge_off|workout_agreement event_date:date
    days_past_due_at_default:count outstanding_balance:money recovery_amount?:money lgd_estimate:decimal
    resolution_timeline_days?:count";

#[rustfmt::skip]
const TYPES: [(&str, &str, &str); 17] = [
    ("PRL", "ReserveSnapshot", "snapshot_type:daily_close|regulator_requested|stress_triggered reporting_date:date
        reserve_assets:assets total_hqla:money lcr_ratio:decimal nsfr_ratio:decimal tier1_capital_ratio:decimal
        attestation_officer attestation_method:automated_system|manual_review|external_audit"),
    ("PRL", "LiquidityStressTest", "stress_scenario:regulatory_standard|adverse|severely_adverse|institution_defined
        scenario_id horizon_days:count baseline_lcr:decimal stressed_lcr:decimal survival_days:count assumptions:list
        model_version run_timestamp:time"),
    ("PRL", "ReserveAttestation", "attests_to_snapshot_id attestor_name attestor_role:CFO|CRO|external_auditor|regulator
        attestor_institution attestation_scope pgp_signature certificate_ref"),
    ("LOC", "LoanApplication", "application_id application_date:date
        loan_type:residential_mortgage|commercial_real_estate|auto|personal|sme|syndicated|other requested_amount:money
        requested_term_months:count applicant_hash:digest origination_channel:branch|digital|broker|wholesale
        jurisdiction"),
    ("LOC", "UnderwritingDecision", "application_id decision:approved|declined|referred|conditionally_approved
        decision_date:date decision_rationale_hash:digest approved_amount?:money approved_rate?:decimal
        approved_term_months?:count conditions:list decision_model_id underwriter_hash:digest"),
    ("LOC", "CollateralBinding", "loan_id collateral_id
        collateral_type:residential_property|commercial_property|securities|vehicle|equipment|cash_deposit|guarantee|other
        collateral_ref valuation:money valuation_method:automated_valuation|desktop_appraisal|full_appraisal|market_price
        valuation_date:date ltv_ratio:decimal lien_position:first|second|subordinate binding_date:date perfection_ref"),
    ("LOC", "CollateralRevaluation", "collateral_id prior_valuation:money new_valuation:money revaluation_date:date
        trigger:scheduled_review|market_event|borrower_request|regulator_order|impairment_indicator
        revaluation_method:automated_valuation|desktop_appraisal|full_appraisal|market_price updated_ltv_ratio:decimal
        margin_call_triggered:flag"),
    ("LOC", "LoanDisbursement", "loan_id disbursement_id disbursement_date:time amount:money
        disbursement_method:wire_transfer|ach|check|internal_credit destination_hash:digest conditions_satisfied:list"),
    ("LOC", "PaymentReceipt", "loan_id payment_id payment_date:time amount:money principal_component:money
        interest_component:money fees_component:money days_past_due:count payment_channel:ach|wire|internal|cash|check"),
    ("LOC", "DefaultEvent", DEFAULT_OR_RECOVERY),
    ("LOC", "RecoveryEvent", DEFAULT_OR_RECOVERY),
    ("KAL", "IdentitySubmission", "submission_id submission_date:time
        customer_type:individual|entity|correspondent_bank|pep
        identity_doc_type:passport|national_id|drivers_license|entity_registration|other doc_hash:digest
        liveness_check_result:pass|fail|not_required submission_channel:branch|digital_onboarding|api_partner"),
    ("KAL", "IdentityVerificationResult", "submission_id verification_date:time result:verified|failed|referred|escalated
        verification_method:automated_ocr_biometric|manual_review|third_party_bureau|video_interview risk_score:count
        risk_tier:low|medium|high|prohibited sanctions_checked:flag pep_checked:flag adverse_media_checked:flag
        next_review_date:date"),
    ("KAL", "TransactionMonitorAlert", "alert_id alert_generated_at:time
        alert_type:structuring|layering|unusual_velocity|sanctions_match|pep_activity|high_risk_jurisdiction|other
        rule_id customer_hash:digest transaction_count:count aggregate_amount:money risk_score:count
        auto_disposition:escalated_to_analyst|auto_cleared|pending"),
    ("KAL", "SARSubmission", "sar_reference_hash:digest submission_date:time jurisdiction
        fiu_agency:FinCEN|NCA|FINTRAC|AUSTRAC|other
        activity_type:money_laundering|terrorist_financing|fraud|structuring|other subject_count:count
        reporting_period_start:date reporting_period_end:date filing_status:initial|corrective|continuing"),
    ("KAL", "CaseEscalation", "case_id escalation_date:time from_tier:l1_analyst|l2_investigator|l3_senior
        to_tier:l2_investigator|l3_senior|compliance_officer|law_enforcement escalation_reason linked_alert_ids:list
        linked_sar_hashes:list"),
    ("KAL", "CaseClosure", "case_id closure_date:time
        closure_outcome:no_action|sar_filed|account_closed|law_enforcement_referral|regulatory_disclosure
        investigation_duration_days:count disposition_hash:digest"),
];
