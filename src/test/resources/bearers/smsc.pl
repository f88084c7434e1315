# An SMSC on Net::SMPP. It prints its port, then each submit_sm in hex. It drops the link in place
# of answering the Nth submit_sm, and sends a receipt for every other.
use strict;
use warnings;
use Net::SMPP;

$| = 1;
alarm 120;
my $drop = shift;
my $listener = Net::SMPP->new_listen('127.0.0.1', port => 0, smpp_version => 0x34) or die "listen: $!";
print $listener->sockport, "\n";
my $count = 0;
while (1) {
    my $link = $listener->accept or next;
    while (my $pdu = $link->read_pdu) {
        if ($pdu->{cmd} == 0x09) {
            my $known = $pdu->{system_id} eq 'user' && $pdu->{password} eq 'password';
            $link->bind_transceiver_resp(seq => $pdu->{seq}, system_id => 'perl', status => $known ? 0 : 0x0E);
        } elsif ($pdu->{cmd} == 0x04) {
            last if ++$count == $drop;
            my $header = pack 'NNNN', 16 + length $pdu->{data}, 4, 0, $pdu->{seq};
            print unpack('H*', $header . $pdu->{data}), "\n";
            $link->submit_sm_resp(seq => $pdu->{seq}, message_id => "m$count");
            $link->deliver_sm(async => 1, esm_class => 4, source_addr => $pdu->{destination_addr},
                destination_addr => '', short_message => "id:m$count sub:001 dlvrd:001 stat:DELIVRD err:000");
        } elsif ($pdu->{cmd} == 0x06) {
            $link->unbind_resp(seq => $pdu->{seq});
            last;
        }
    }
    close $link;
}
