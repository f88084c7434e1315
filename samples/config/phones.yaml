# Reaches handsets and softphones behind the core on 127.0.0.1:5060. See docs/phones.md.
ims-sms: {service-centre: "+15555550100", sender: Push}
sip-text: {max-size: 1300}
