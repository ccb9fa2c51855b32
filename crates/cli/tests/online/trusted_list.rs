//! Qualified time-stamping authorities from an EU trusted list.

use std::fs;

use crate::office::{Bank, Office, files};

fn list(certificate: &str, kind: &str, status: &str) -> String {
    let digits: String = certificate.lines().filter(|line| !line.starts_with('-')).collect::<Vec<_>>().join("\n   ");
    let state = |status: &str| {
        format!(
            "<tsl:ServiceTypeIdentifier>http://uri.etsi.org/TrstSvc/Svctype/{kind}</tsl:ServiceTypeIdentifier>
             <tsl:ServiceDigitalIdentity><tsl:DigitalId><tsl:X509Certificate>{digits}</tsl:X509Certificate></tsl:DigitalId></tsl:ServiceDigitalIdentity>
             <tsl:ServiceStatus>http://uri.etsi.org/TrstSvc/TrustedList/Svcstatus/{status}</tsl:ServiceStatus>
             <tsl:StatusStartingTime>2016-06-30T22:00:00Z</tsl:StatusStartingTime>"
        )
    };
    format!(
        "\u{feff}<?xml version=\"1.0\" encoding=\"UTF-8\"?>
         <tsl:TrustServiceStatusList xmlns:tsl=\"http://uri.etsi.org/02231/v2#\">
         <tsl:SchemeInformation><tsl:SchemeTerritory>ZZ</tsl:SchemeTerritory></tsl:SchemeInformation>
         <tsl:TrustServiceProviderList><tsl:TrustServiceProvider><tsl:TSPServices><tsl:TSPService>
         <tsl:ServiceInformation>{}</tsl:ServiceInformation>
         <tsl:ServiceHistory><tsl:ServiceHistoryInstance>{}</tsl:ServiceHistoryInstance></tsl:ServiceHistory>
         </tsl:TSPService></tsl:TSPServices></tsl:TrustServiceProvider></tsl:TrustServiceProviderList>
         </tsl:TrustServiceStatusList>",
        state(status),
        state("granted"),
    )
}

#[test]
fn only_an_authority_that_is_qualified_now_is_trusted_and_only_when_asked() {
    let bank = Bank::start(&[], |options| (options.items, options.traces) = (0, 10));
    let (office, root) =
        (Office::examining(&bank), fs::read_to_string(&files(&bank.demo.trust().join("tsa"))[0]).unwrap());
    office.copy(&bank.demo.evidence(), "evidence");
    fs::remove_dir_all(office.path("trust/tsa")).unwrap();
    for (kind, status, flags) in
        [("TSA/QTST", "withdrawn", "--trust trust"), ("CA/QC", "granted", "--trust trust"), ("TSA/QTST", "granted", "")]
    {
        office.write("list.xml", list(&root, kind, status));
        office.run(0, &format!("trusted-list list.xml {flags}"));
        office.run(3, "verify evidence --trust trust").has("timestamp.untrusted");
    }
    office.run(0, "trusted-list list.xml --trust trust").has("Imported 1 certificate");
    office.verify("verified", &[]);

    office.write("list.xml", list(&root, "TSA/QTST", "withdrawn"));
    office.run(3, "trusted-list list.xml --trust trust").has("no longer qualified");
    office.write("list.xml", "<html/>");
    office.run(2, "trusted-list list.xml --trust trust").has("not an EU trusted list");
}
