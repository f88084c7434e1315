package io.sippush.internal.bearers.ip;

import io.sippush.internal.http.AddressRange;
import java.net.InetAddress;
import java.util.List;

/** The addresses that a bearer may send to, and the port that terminals listen on. */
public record Terminals(List<AddressRange> ranges, int port) {
  public boolean include(InetAddress address) {
    return !address.isMulticastAddress()
        && !address.isAnyLocalAddress()
        && ranges.stream().anyMatch(range -> range.contains(address));
  }
}
