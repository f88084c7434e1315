# The defaults, written out, with one initiator. Try it with:
#   ./sip-push core  --config samples/config/loopback.yaml
#   ./sip-push serve --config samples/config/loopback.yaml
resources: [mms.ua, wml.ua, syncml.dm]
sip:
  identity: sip:psa@example.test
  domain: example.test
  listen: [udp://127.0.0.1:5070, tcp://127.0.0.1:5070]
  cores: ["sip:127.0.0.1:5060;transport=udp"]
  trusted-peers: [127.0.0.1/32]
msrp: {listen: "127.0.0.1:2855"}
api: {listen: "127.0.0.1:8080"}
content: {listen: "127.0.0.1:8081", public-url: "http://127.0.0.1:8081"}
admin: {listen: "127.0.0.1:8082"}
outbound-http: {allow: [127.0.0.1/32]}
initiators:
  - {name: alerts, secret: change-me}
