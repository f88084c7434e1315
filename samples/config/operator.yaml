# A server beside two S-CSCFs. Put your own addresses in, and set MMSC_SECRET and NEWS_SECRET.
data-dir: /var/lib/sip-push
resources: [mms.ua, wml.ua, syncml.dm]

sip:
  domain: ims.example.net
  identity: sip:psa@ims.example.net
  listen: [udp://192.0.2.10:5070, tcp://192.0.2.10:5070]
  cores:
    - "sip:192.0.2.1:5060;transport=tcp"
    - "sip:192.0.2.2:5060;transport=tcp"
  trusted-peers: [192.0.2.0/29]

# Terminals connect to these two.
msrp:
  listen: 198.51.100.10:2855
content:
  listen: 198.51.100.10:8081
  public-url: http://push.example.net:8081

api:
  listen: 192.0.2.10:8080

# Result notifications may go to the initiators' network, and to public addresses.
outbound-http:
  allow: [192.0.2.64/26]

pap:
  plmn: tel
  country-code: 44

initiators:
  - name: mmsc
    secret: ${MMSC_SECRET}
    sources: [192.0.2.64/26]
    resources: [mms.ua]
  - name: news
    secret: ${NEWS_SECRET}
    resources: [wml.ua]
    recipients: ["user:news-*"]
    content-types: ["text/*"]
    max-content-size: 64KiB
    rate: 50
    max-pending: 500000

delivery:
  default-lifetime: 2d
retention:
  charging: 35d
