package check

import (
	"fmt"
	"slices"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var (
	// DeviceClient may use the device grant.
	DeviceClient = target.Want{Name: "a client with the device grant", Metadata: Object{"grant_types": []string{DeviceGrant}}}

	// DeviceEndpoint needs the address, which RFC 8628 4 lets discovery leave out.
	DeviceEndpoint = Need{Test: func(op *Session) *Lack {
		lack := Endpoint("device_authorization_endpoint").Test(op)
		if lack != nil && op.Provider.Lists("grant_types_supported", DeviceGrant) {
			return NotConfigured("The provider lists the device grant, but names no device_authorization_endpoint.",
				"Add device_authorization_endpoint under metadata in the target file.")
		}
		return lack
	}}

	// DeviceFlow needs App.StartDevice to work for AppFor(DeviceClient).
	DeviceFlow = DeviceFlowFor(DeviceClient)

	// DevicePolls needs a token endpoint that takes the device grant from DeviceClient.
	DevicePolls = AllOf(DeviceFlow, Works("device.pending-until-answered", "The token endpoint does not take the device grant.", func(op *Session) bool {
		code := op.AppFor(DeviceClient).StartDevice().Poll().JSON.String("error")
		return !slices.Contains([]string{"unsupported_grant_type", "unauthorized_client", "invalid_client"}, code)
	}))

	// DeviceApprovals needs the whole flow to work for DeviceClient.
	DeviceApprovals = DeviceApprovalsFor(DeviceClient)
)

// DeviceAllowed needs a client that the provider's policy admits to the device endpoint.
// A client that the provider itself registered with the grant is owed it.
func DeviceAllowed(want target.Want) Need {
	return AllOf(DeviceEndpoint, Client(want), forDeviceApp(want, func(app *App) Need {
		return Probe("device grant allowed to "+app.Label(), func(op *Session) *Lack {
			reply := app.RequestDevice()
			switch code := reply.JSON.String("error"); {
			case app.AuthMethod == rpclient.NoAuth && refusedAsUnknownClient(app, reply) && op.Has(Client(PublicClient)):
				return PublicClientWorks.Test(op)
			case code == "invalid_scope":
				return NotConfigured("The device endpoint takes no scope that opvet knows of.", "Add a device client with its scope to the target file.")
			case code == "unauthorized_client" && op.Provider.IsStatic(app.Client):
				return NotPermitted(fmt.Sprintf("The provider does not let client %q use the device grant.", app.ID),
					"Allow the client that grant at the provider, or take it out of the client's grant_types in the target file.")
			}
			return nil
		})
	}))
}

// refusedAsUnknownClient reports invalid_client from the device endpoint, or at the first poll.
func refusedAsUnknownClient(app *App, started *Reply) bool {
	if code := started.JSON.String("device_code"); code != "" {
		started = app.PollDevice(code)
	}
	return started.JSON.String("error") == "invalid_client"
}

// DeviceFlowFor needs App.StartDevice to work for a client.
func DeviceFlowFor(want target.Want) Need {
	return AllOf(DeviceAllowed(want), forDeviceApp(want, func(app *App) Need {
		return Works("device.response-format", "The device endpoint issues no codes to "+deviceCaller(app)+".", func(*Session) bool {
			return app.StartDevice() != nil
		})
	}))
}

// DeviceApprovalsFor needs the whole flow to work for a client.
func DeviceApprovalsFor(want target.Want) Need {
	return AllOf(DevicePolls, DeviceFlowFor(want), forDeviceApp(want, func(app *App) Need {
		return Works("device.approval-gives-tokens", "No approval leads to tokens for "+deviceCaller(app)+".", func(*Session) bool {
			device := app.StartDevice()
			return DevicePagesWork.Matches(device.Approve()) && device.Outcome().Grants()
		})
	}))
}

func forDeviceApp(want target.Want, need func(*App) Need) Need {
	return Need{Test: func(op *Session) *Lack { return need(op.AppFor(want)).Test(op) }}
}

// deviceCaller names a client in words that stay the same when it is registered anew.
func deviceCaller(app *App) string {
	if app.op.Provider.IsStatic(app.Client) {
		return fmt.Sprintf("client %q", app.ID)
	}
	return app.Label()
}
