package io.sippush.internal.server.pap;

import io.sippush.internal.bearers.BearerSettings;
import io.sippush.internal.bearers.Recipients;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.TelephoneNumbers;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.wap.ClientAddress;
import io.sippush.internal.wap.PapCode;
import java.util.List;

/** Maps client addresses (PPG 6.1) to the users, aliases and groups. */
final class PapAddresses {
  private final Config.Pap settings;
  private final String domain;
  private final TelephoneNumbers numbers;
  private final BearerSettings bearers;

  PapAddresses(Config config) {
    bearers = config.bearers();
    settings = config.pap();
    domain = config.sip().domain();
    numbers = config.gateway().numbers();
  }

  List<Address> of(List<ClientAddress> addresses) {
    return addresses.stream().map(this::of).toList();
  }

  Address of(ClientAddress address) {
    try {
      if (address instanceof ClientAddress.Uri uri) {
        return new Address.Direct(address.text(), numbers.recipient(uri.uri()));
      } else if (address instanceof ClientAddress.Plmn plmn) {
        return new Address.Direct(
            address.text(), Recipient.of(uri(numbers.fromNetwork(plmn.number()))));
      } else if (address instanceof ClientAddress.User user) {
        return new Address.Named(address.text(), user.id());
      } else if (address instanceof ClientAddress.Token word) {
        return new Address.Named(address.text(), word.value());
      } else if (address instanceof ClientAddress.Ipv4 ip && bearers.isTerminal(ip.address())) {
        return new Address.Direct(address.text(), Recipients.at(ip.address()));
      } else if (address instanceof ClientAddress.Ipv6 ip && bearers.isTerminal(ip.address())) {
        return new Address.Direct(address.text(), Recipients.at(ip.address()));
      }
      throw new IllegalArgumentException("no bearer of this gateway serves TYPE=" + address.type());
    } catch (IllegalArgumentException e) {
      throw new PapFailure(PapCode.ADDRESS_ERROR, address.text() + ": " + e.getMessage());
    }
  }

  private String uri(String number) {
    return settings.plmn() == Config.Plmn.TEL
        ? "tel:" + number
        : "sip:" + number + "@" + domain + ";user=phone";
  }
}
