# Behind Kamailio's S-CSCF on loopback, as samples/ims/run-scscf starts it. See docs/ims.md.
sip:
  identity: sip:psa@ims.example.net
  domain: ims.example.net
  listen: [udp://127.0.0.1:5070, tcp://127.0.0.1:5070]
  cores: ["sip:127.0.0.1:5060"]
