package valuation_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// quoteHandler answers a request for a monthly pension with its single premium. A basis is safe
// to share between requests.
func quoteHandler(basis valuation.Basis) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var request struct {
			Age    *float64 `json:"age"` // a pointer, so that a missing age is not a newborn's
			Yearly float64  `json:"yearly"`
		}
		decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1024))
		decoder.DisallowUnknownFields()
		if decoder.Decode(&request) != nil || request.Age == nil {
			http.Error(w, "expected JSON with age and yearly", http.StatusBadRequest)
			return
		}
		pension := valuation.Annuity{Age: *request.Age, Term: valuation.ForLife, PerYear: valuation.Monthly}
		policy, err := basis.Price(pension, request.Yearly, valuation.Plan{})
		switch {
		case errors.Is(err, halley.ErrInvalid):
			http.Error(w, err.Error(), http.StatusBadRequest)
		case errors.Is(err, halley.ErrOutOfRange):
			http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		case err != nil: // such as an open table, which is not the caller's fault
			http.Error(w, "no quote is available", http.StatusInternalServerError)
		default:
			w.Header().Set("Content-Type", "application/json")
			_, _ = fmt.Fprintf(w, "{\"premium\": %.2f}\n", policy.Premium) // it fails only if the client has gone
		}
	}
}

// A service quotes an annuity from JSON, and turns the kind of an error into a status.
func Example_service() {
	handler := quoteHandler(valuation.Basis{Mortality: mortality.DeMoivre{Omega: 105}, Curve: rates.Flat(0.03)})
	for _, body := range []string{
		`{"age": 65, "yearly": 12000}`,
		`{"age": 65, "yearly": -1}`,
		`{"age": 130, "yearly": 12000}`,
		`{"yearly": 12000}`,
	} {
		response := httptest.NewRecorder()
		handler(response, httptest.NewRequest(http.MethodPost, "/quote", strings.NewReader(body)))
		fmt.Print(response.Code, " ", response.Body)
	}
	// Output:
	// 200 {"premium": 168371.28}
	// 400 Policy.Amount: is -1, must be finite and above 0
	// 422 Annuity.Age: age 130 is outside the mortality model, which runs from age 0 up to 105
	// 400 expected JSON with age and yearly
}
