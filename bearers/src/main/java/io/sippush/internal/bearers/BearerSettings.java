package io.sippush.internal.bearers;

import io.sippush.internal.bearers.imssms.ImsSmsSettings;
import io.sippush.internal.bearers.ip.Terminals;
import io.sippush.internal.bearers.radius.RadiusSettings;
import io.sippush.internal.bearers.sms.SmsSettings;
import io.sippush.internal.gateway.model.Via;
import java.net.InetAddress;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The bearers beside SIP. Each is off while its settings are absent. */
public record BearerSettings(
    Optional<ImsSmsSettings> imsSms,
    Optional<Integer> textMaxSize,
    Optional<SmsSettings> sms,
    Optional<Terminals> wsp,
    Optional<Terminals> http,
    Optional<RadiusSettings> radius) {
  /** The bearers that are on, SIP among them. */
  public Set<Via> available() {
    Set<Via> available = EnumSet.of(Via.SIP);
    imsSms.ifPresent(on -> available.add(Via.IMS_SMS));
    textMaxSize.ifPresent(on -> available.add(Via.SIP_TEXT));
    sms.ifPresent(on -> available.add(Via.SMS));
    wsp.ifPresent(on -> available.add(Via.WSP));
    http.ifPresent(on -> available.add(Via.HTTP));
    return available;
  }

  public boolean isSipOnly() {
    return available().size() == 1;
  }

  /** Whether an IP bearer may send there. */
  public boolean isTerminal(InetAddress address) {
    return Stream.concat(wsp.stream(), http.stream())
        .anyMatch(terminals -> terminals.include(address));
  }
}
